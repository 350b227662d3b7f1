"""The application: the Celery worker, the command line and the demo."""
