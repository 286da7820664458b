"""The running service, on Twisted: links, pairing, workers and reject actions."""
