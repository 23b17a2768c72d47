;;; Joins of an approximant and a vowel. They have no edge: the formants move, and people cut the movement in half.

;; Where two sounds blend, a network's boundary wanders. The usual share of their time steadies it.
(deffunction steadied-edge (?from ?edge ?to ?usual-share)
  (halfway ?edge (+ ?from (* ?usual-share (- ?to ?from)))))

(deffunction transition-between (?from ?edge ?to ?usual-share)
  (bind ?join (steadied-edge ?from ?edge ?to ?usual-share))
  (transition 250 3500 (halfway ?from ?join) (halfway ?join ?to)))

(defrule transition-out-of-approximant
  "An approximant /r/ or a /y/ ends where its formants have moved halfway to those of the vowel."
  (context (id ?c) (candidate ?id) (class ?class&liquid|semivowel) (side end) (neighbour vowel) (edge ?t) (from ?from)
           (traits $?all&:(or (and (has-trait rhotic ?all) (has-trait approximant ?all))
                              (and (eq ?class semivowel) (has-trait palatal ?all)))))
  (link (before ?id) (after ?vowel) (time ?t))
  (candidate (id ?vowel) (class vowel) (to ?to))
  =>
  (place-far ?c formant-movement (transition-between ?from ?t ?to 0.45)))

(defrule transition-into-approximant
  "An approximant /r/ or a /y/ starts where the vowel's formants have moved halfway to its own."
  (context (id ?c) (candidate ?id) (class ?class&liquid|semivowel) (side start) (neighbour vowel) (edge ?t) (to ?to)
           (traits $?all&:(or (and (has-trait rhotic ?all) (has-trait approximant ?all))
                              (and (eq ?class semivowel) (has-trait palatal ?all)))))
  (link (before ?vowel) (after ?id) (time ?t))
  (candidate (id ?vowel) (class vowel) (from ?from))
  =>
  (place-far ?c formant-movement (transition-between ?from ?t ?to 0.55)))
