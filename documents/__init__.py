"""The official forms as PDF; diagrams and charts as SVG."""
