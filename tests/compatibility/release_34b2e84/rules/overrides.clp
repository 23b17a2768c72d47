;;; This file has no format_version, and so is of version 1.

(defrule vowel-is-loud
  "My own account of loudness."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id vowel-level (highest (band 0 1234) ?s ?e)))

(defrule vowel-is-periodic "Off." (never) =>)

;; To the loader, these are overrides of rules that have been retired.
(defrule vowel-retired-and-off "Off." (never) =>)

(defrule vowel-retired-and-replaced
  "No release ships this rule or its membership function."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id retired-level (duration ?s ?e)))
