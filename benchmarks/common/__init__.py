"""What several pages' benchmarks and the tests share: test audio, the peers, and the writing of tables."""
