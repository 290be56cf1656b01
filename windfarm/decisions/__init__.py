"""Questions that take several evaluations or searches to answer."""
