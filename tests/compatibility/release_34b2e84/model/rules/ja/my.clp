; format_version = 1
(defrule my-model-rule "A rule that is kept with the model." (stage finishing) =>)
