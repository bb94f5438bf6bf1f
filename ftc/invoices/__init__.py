"""A month's bill: its total, the answer to whether it is right, and BPA's supporting data beside our own."""
