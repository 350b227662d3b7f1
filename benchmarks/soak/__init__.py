"""Many mixed jobs under random faults: does each get its result, and is memory flat?"""
