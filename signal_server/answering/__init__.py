"""One stream at work: takes in its recording, and answers the queries about each stretch."""
