"""Moudenc, Sokol and Mercier's rescoring: in their own setting, with the shipped models, and with the large model."""

from benchmarks.common.page import rewrite
from benchmarks.methods.rescoring.paper_setting import paper_setting
from benchmarks.methods.rescoring.second_opinion import second_opinion
from benchmarks.methods.rescoring.shipped import feature_errors, rescored

if __name__ == "__main__":
    rewrite((paper_setting, rescored, second_opinion, feature_errors), __doc__)
