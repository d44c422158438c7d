"""The second process, which only looks for good solutions. `search/scouting.py` starts it."""
