;;; What the interface layer calls. A call from Python costs as much as twenty firings, so a round's answers come in
;;; as one string of words, and its requests go out as another.

(defglobal
  ?*inbox* = (create$)
  ?*stages* = (create$ cues onsets candidates contexts selection weighing verdicts determination joining finishing)
  ?*measuring-stages* = (create$ measuring checking))

;; This only splits the string. Nothing in it is evaluated.
(deffunction take-in (?words)
  (bind ?*inbox* (explode$ ?words))
  TRUE)

(deffunction begin-stage ()
  (assert (stage (nth$ 1 ?*stages*)))
  (bind ?*stages* (rest$ ?*stages*)))

(deffunction set-up (?end ?explaining ?aligning ?weighing-all ?candidates ?rules ?selective ?close ?reject-filter ?k
                     ?rule-weight ?beam ?hinted-beam ?least-certainty ?least-activation)
  (bind ?*explaining* ?explaining)
  (assert (integration (candidates ?candidates) (rules ?rules) (selective ?selective) (close ?close)
                       (reject-filter ?reject-filter) (k ?k) (rule-weight ?rule-weight) (beam ?beam)
                       (hinted-beam ?hinted-beam) (least-certainty ?least-certainty)
                       (least-activation ?least-activation))
          (stretch (end ?end)))
  (if ?explaining then (assert (explaining)))
  (if ?aligning then (assert (aligning)))
  (if ?weighing-all then (assert (wanted segment)))
  (begin-stage))

(deffunction set-up-measuring (?end ?explaining)
  (bind ?*explaining* ?explaining)
  (bind ?*stages* ?*measuring-stages*)
  (assert (stretch (end ?end)))
  (if ?explaining then (assert (explaining)))
  (begin-stage))

(deffunction add-phone (?id ?phoneme ?class ?left ?right ?start ?end ?next-end ?ceiling)
  (do-for-fact ((?sound sound)) (eq ?sound:phoneme ?phoneme)
    (assert (phone (id ?id) (phoneme ?phoneme) (class ?class) (traits ?sound:traits) (left ?left) (right ?right)
                   (start ?start) (end ?end) (next-end ?next-end) (ceiling ?ceiling)))))

(deffunction add-mora (?phrase ?place ?dependent ?start ?end)
  (assert (mora (id (new-id)) (phrase ?phrase) (place ?place) (dependent ?dependent) (start ?start) (end ?end))))

;; Each row is its kind, and then its values. The commonest have one letter: a value, an event, and a region.
(deffunction receive ()
  (bind ?rows ?*inbox*)
  (bind ?at 1)
  (bind ?spot-zero 0)
  (while (< ?at (length$ ?rows))
    (bind ?a (nth$ (+ ?at 1) ?rows))
    (bind ?b (nth$ (+ ?at 2) ?rows))
    (if (eq (nth$ ?at ?rows) v) then (assert (measured (id ?a) (value ?b))) (bind ?at (+ ?at 3)) else
      (bind ?c (nth$ (+ ?at 3) ?rows))
      (bind ?d (nth$ (+ ?at 4) ?rows))
      (switch (nth$ ?at ?rows)
        (case e then (assert (measured (id ?a) (value ?b) (time ?c))) (bind ?at (+ ?at 4)))
        (case r then (assert (measured (id ?a) (value ?b) (time ?c) (end ?d))) (bind ?at (+ ?at 5)))
        (case activation then
          (assert (activation (measurement ?a) (phoneme ?b) (value ?c) (rank ?d)))
          (bind ?at (+ ?at 5)))
        (case sound then
          (assert (sound (phoneme ?a) (class ?b) (traits (subseq$ ?rows (+ ?at 4) (+ ?at 3 ?c)))))
          (bind ?at (+ ?at 4 ?c)))
        (case lattice then (bind ?spot-zero ?*id*) (bind ?at (+ ?at 1)))
        (case spot then
          (assert (spot (measurement ?a) (id (new-id)) (phoneme ?b) (from ?c) (to ?d)
                        (probability (nth$ (+ ?at 5) ?rows)) (best (nth$ (+ ?at 6) ?rows))
                        (contested (nth$ (+ ?at 7) ?rows)) (heard (nth$ (+ ?at 8) ?rows))
                        (shortfall (nth$ (+ ?at 9) ?rows))))
          (bind ?at (+ ?at 10)))
        (case link then
          (assert (link (before (if (= ?a 0) then 0 else (+ ?spot-zero ?a)))
                        (after (if (= ?b 0) then 0 else (+ ?spot-zero ?b))) (time ?c) (cost ?d)))
          (bind ?at (+ ?at 5)))
        (case fixed then (assert (fixed-start (id (+ ?spot-zero ?a)))) (bind ?at (+ ?at 2)))
        (case profile then
          (assert (profiled (id ?a) (values (subseq$ ?rows (+ ?at 3) (+ ?at 2 (* 2 ?b))))))
          (bind ?at (+ ?at 3 (* 2 ?b))))
        (case phone then (add-phone (expand$ (subseq$ ?rows (+ ?at 1) (+ ?at 9)))) (bind ?at (+ ?at 10)))
        (case mora then (add-mora (expand$ (subseq$ ?rows (+ ?at 1) (+ ?at 5)))) (bind ?at (+ ?at 6)))
        (case measuring then (set-up-measuring ?a ?b) (bind ?at (+ ?at 3)))
        (case settings then (set-up (expand$ (rest$ ?rows))) (break))
        (default (bind ?at (+ ?at 1)))))))

;; Rows end with a slash. They are joined a few at a time, because a list that grows is copied whole.
(deffunction take-requests ()
  (bind ?text "")
  (bind ?rows (create$))
  (delayed-do-for-all-facts ((?request request)) TRUE
    (bind ?rows (create$ ?rows ?request:id ?request:query /))
    (retract ?request)
    (if (> (length$ ?rows) 150) then (bind ?text (str-cat ?text " " (implode$ ?rows))) (bind ?rows (create$))))
  (str-cat ?text " " (implode$ ?rows)))

;; Fire rules, stage after stage, until nothing is left to do but to measure. An empty string means the end.
(deffunction advance (?most-firings)
  (receive)
  (while TRUE
    (bind ?before ?*firing*)
    (run ?most-firings)
    (if (>= (- ?*firing* ?before) ?most-firings) then (return FALSE))
    (if (any-factp ((?request request)) TRUE) then (return (take-requests)))
    (if (= (length$ ?*stages*) 0) then (return ""))
    (begin-stage)))
