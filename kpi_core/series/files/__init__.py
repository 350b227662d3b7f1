"""Series in files: tables as people save them, and FEWS PI XML."""
