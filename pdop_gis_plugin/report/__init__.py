"""The crew's report: one HTML file with inline SVG, no scripts and nothing fetched."""
