;;; Two voices at once. What is measured there belongs to neither speaker.

(defrule overlap-listen
  "Where another speaker talks, or pauses for at most half a second, their voice may be on this speaker's channel too."
  (or (phone (id ?id) (start ?s) (end ?e)) (mora (id ?id) (start ?s) (end ?e&:(> ?e ?s))))
  =>
  (locate ?id other-voice (other-voice ?s ?e)))

(defrule overlap-heard
  "A voice within 20 dB of the whole sound can pull a formant, or be taken for the pitch. A fainter one does not."
  (landmark (about ?id) (name other-voice) (value ?level&:(> ?level -20)))
  =>
  (assert (overlapped ?id)))

(defrule overlap-doubt-measures
  "Another speaker is heard here."
  (stage checking)
  (overlapped ?id)
  (phone (id ?id))
  (measure (about ?id) (name ?name))
  =>
  (bind ?is-track (member$ (sub-string 1 3 ?name) (create$ "f0_" "f1_" "f2_" "f3_")))
  (bind ?doubted (if ?is-track then (sym-cat (sub-string 1 2 ?name)) else ?name))
  (if (not (any-factp ((?flag flagged)) (and (eq ?flag:about ?id) (eq ?flag:name ?doubted) (eq ?flag:rule ?*rule*))))
    then (doubt ?id ?doubted)))

(defrule overlap-no-tone
  "A mora's pitch under another voice may be the other's, so it says nothing of the accent."
  (declare (salience ?*preparing*))
  (overlapped ?id)
  (mora (id ?id) (phrase ?phrase) (place ?place))
  ?pitched <- (pitched ?phrase ?place $?)
  =>
  (retract ?pitched))
