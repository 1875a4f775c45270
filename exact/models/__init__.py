"""One module for each model type, with its rules, text and reduction. The rest of the package uses `interface`."""
