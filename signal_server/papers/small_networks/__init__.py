"""The papers' own small networks, their input tokens, and scanning a stretch with one."""
