"""Series in databases: hosts, credentials, queries and the two readers."""
