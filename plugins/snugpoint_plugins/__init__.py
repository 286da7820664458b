"""The plugins that ship with snugpoint. They use its public API and nothing else."""
