;;; Before a vowel, cl has no consonant to hold. It is a glottal stop: a silence, or only a dip in the voice.

(defrule glottal-stop-end
  "A glottal stop ends where the next vowel swells out of it."
  (context (id ?c) (class geminate) (side end) (neighbour vowel) (edge ?t))
  =>
  (place-far ?c notch-edge (swelling-near 0 4000 (+ ?t 25) 40)))

(defrule glottal-stop-holds-its-silence
  "A short silence between a glottal stop and a vowel is that stop's closure, and no pause."
  (declare (salience ?*last*))
  (stage finishing) (aligning)
  ?stop <- (chosen (id ?id) (class geminate) (end ?start))
  ?silence <- (chosen (id ?pause) (class pause) (start ?start)
                      (end ?end&:(> (membership glottal-closure (- ?end ?start)) 0)))
  (chosen (id ?vowel) (class vowel) (start ?end))
  (not (fixed-start (id ?pause)))
  (not (fixed-start (id ?vowel)))
  (integration (rules TRUE))
  =>
  (retract ?silence)
  (modify ?stop (end ?end))
  (decide-by ?id (duration ?start ?end)))
