"""Drills: a past or a simulated hour, played on the Advisor's own screens and through the real call-outs.

A drill stores only who started it, its clock and its alerts. All that it shows follows from those and the time.
"""
