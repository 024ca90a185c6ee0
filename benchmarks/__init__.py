"""Commands that measure twincrane and print Markdown. From the checkout: `python -m benchmarks.NAME --help`."""
