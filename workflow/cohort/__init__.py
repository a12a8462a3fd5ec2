"""The steps of the cohort workflow. Relative paths start in the results folder."""
