"""Studies: many plans or many draws, run on an executor and streamed as they finish."""
