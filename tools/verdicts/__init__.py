"""Tests the verdict on pairs of boards: one sound, and one spoilt in a way whose effect is known."""
