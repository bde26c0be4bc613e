from afe.report.plot.draw import draw as draw
