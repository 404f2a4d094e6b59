"""Plain functions from open indexes to results, which check what users send."""
