"""What each command does once its arguments are read. `app` imports one only to run it."""
