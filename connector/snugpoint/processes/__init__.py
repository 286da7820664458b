"""The child processes, which keep plugins, pages and outputs away from the links."""
