"""One report builder for each analysis."""
