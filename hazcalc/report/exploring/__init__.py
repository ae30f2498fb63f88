"""Several reports of one analysis as one. `overlays` draws a chart over another."""
