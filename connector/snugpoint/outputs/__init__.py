"""Records on their way to other systems: the feeder for output plugins, and the export formats."""
