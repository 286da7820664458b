"""The pages and the HTTP API. They run in a process of their own and know the service only through the store."""
