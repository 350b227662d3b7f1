"""A CSV or xlsx table to series: finding its headings, times and values."""
