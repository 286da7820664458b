"""From a curve and a joint to a verdict: the plugin API and its host."""
