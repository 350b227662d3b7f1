"""A whole job on the bundled example, with private servers. The tests use these servers too."""
