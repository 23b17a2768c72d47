"""One request at work. A `Phone` goes through the steps in order: pronounce, align, refine, assess, measure, render."""
