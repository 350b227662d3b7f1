"""A result in a few plain sentences, each made from its figures by a rule."""
