; format_version = 1
;;; These fire only if the tables of this folder were applied.

(defrule my-changed-setting "A shipped integration has my k." (integration (candidates spotting) (k 0.875)) =>)

(defrule my-own-integration
  "My integration has all its settings."
  (integration (candidates cues) (rules TRUE) (selective TRUE) (close TRUE) (reject-filter FALSE) (k 0.75)
               (rule-weight 0.25) (beam 1.0) (hinted-beam 2.0) (least-certainty 0.125) (least-activation 0.0625))
  =>)

(defrule my-suitability
  "The table has my cells."
  (stage finishing)
  (test (= (suitability k unvoiced-stop medial) 0.875))
  (test (= (suitability k unvoiced-stop initial) 0.625))
  =>)
