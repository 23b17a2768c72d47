"""Figures from Komori's 1992 report on the ATR speech recognition expert system, to stand beside ours."""

# Table 5-1, with k = 0.8: recognised, inserted, segmented, boundary error in ms, identified when segmented
MECHANISMS = {
    "simple": (86.8, 27.8, 93.3, 5.75, 93.0),
    "simple-selective": (87.7, 27.8, 93.3, 5.75, 94.0),
    "close": (88.8, 18.6, 94.5, 5.38, 93.9),
    "close-selective": (88.4, 22.6, 93.1, 5.40, 94.9),
    "reject-filter": (89.4, 12.4, 94.1, 5.42, 95.0),
}

# Table 5-2: segmented, boundary error in ms, recognised
CONSONANTS = {
    "p": (92.9, 4.6, 89.3),
    "t": (98.3, 4.3, 95.4),
    "k": (96.6, 5.7, 91.0),
    "ch": (91.5, 5.8, 81.6),
    "ts": (93.6, 5.0, 87.6),
    "s": (92.8, 3.3, 89.9),
    "sh": (94.3, 5.4, 93.8),
    "h": (91.7, 8.9, 86.6),
    "z": (87.0, 9.4, 86.7),
    "b": (96.5, 4.7, 95.2),
    "d": (98.3, 3.5, 90.4),
    "g": (79.8, 8.9, 73.0),
    "m": (94.0, 5.7, 86.8),
    "n": (95.2, 5.2, 86.4),
    "r": (95.4, 4.0, 91.2),
    "all": (94.1, 5.4, 89.4),
}

# Table 6-1: detected
VOWELS = {"a": 99.9, "i": 89.0, "u": 94.2, "e": 98.9, "o": 99.0, "N": 95.1, "y": 96.7, "w": 87.7}

# Table 7-1: correct, substituted, deleted, inserted
ALL_PHONEMES = (91.4, 5.0, 3.6, 20.7)

# Table 8-1: segmented, boundary error in ms, inserted
SEGMENTATION = {
    "2,620 words, known speaker": (93.3, 5.75, 27.8),
    "216 words, six speakers": (91.1, 6.24, 39.3),
    "long phrases, known speaker": (87.6, 5.47, 24.5),
}
