"""What a result looks like, and its plotly, matplotlib, CSV and PDF forms."""
