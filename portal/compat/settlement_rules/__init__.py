"""Stands for the released package `ftc.rules.settlement`, whose modules have each moved."""
