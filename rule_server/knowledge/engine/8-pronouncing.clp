;;; Before any search, rules offer other ways to say a transcript's words. Costs are natural logs.

(deftemplate spoken-form
  "One way to say a word, with the `rules` that made it of a dictionary's. A vowel has its stress digit, as in AH0.
   `before` and `after` are the sounds beside the word, or pau at punctuation. In `plain-text`, a letter that is
   repeated stands once."
  (slot word) (slot text) (slot plain-text) (multislot sounds) (slot cost) (multislot rules) (slot origin) (slot words (default 1))
  (slot previous-text) (slot next-text) (slot next-word) (slot before) (slot after))

(deftemplate form-sound
  "What a symbol of a form stands for. `stress` is 0, 1, 2 or nil."
  (slot symbol) (slot phoneme) (slot class) (slot stress))

(deftemplate held-sound
  "The word draws out this phoneme, and the network may hear it as any that is `alike`."
  (slot word) (slot phoneme) (slot usual-ms) (slot rule) (multislot alike))

(defglobal ?*most-reductions* = 3)

;; A form that stands for this word and the next ones, which become one word if it is taken.
(deffunction offer-contraction (?form ?words ?cost $?sounds)
  (bind ?rules (fact-slot-value ?form rules))
  (if (and (> (length$ ?sounds) 0) (< (length$ ?rules) ?*most-reductions*)) then
    (duplicate ?form (sounds ?sounds) (words ?words) (rules ?rules ?*rule*)
                     (cost (+ (fact-slot-value ?form cost) ?cost)))))

(deffunction offer-form (?form ?cost $?sounds)
  (offer-contraction ?form (fact-slot-value ?form words) ?cost ?sounds))

(deffunction hold (?word ?phoneme ?usual-ms $?alike)
  (assert (held-sound (word ?word) (phoneme ?phoneme) (usual-ms ?usual-ms) (rule ?*rule*) (alike ?alike))))

;; A sound that the networks have no unit for. It is written as its phoneme, and sought as the nearest unit.
(deffunction allophone (?name ?phoneme ?sought)
  (bind ?symbol (sym-cat ?phoneme / ?name / ?sought))
  (do-for-fact ((?sound sound)) (eq ?sound:phoneme ?phoneme)
    (assert (form-sound (symbol ?symbol) (phoneme ?phoneme) (class ?sound:class))))
  ?symbol)

(deffunction receive-forms ()
  (bind ?rows ?*inbox*)
  (bind ?at 1)
  (while (< ?at (length$ ?rows))
    (bind ?row (subseq$ ?rows (+ ?at 2) (+ ?at 1 (nth$ (+ ?at 1) ?rows))))
    (switch (nth$ ?at ?rows)
      (case form then
        (assert (spoken-form (word (nth$ 1 ?row)) (text (nth$ 2 ?row)) (previous-text (nth$ 3 ?row))
                             (next-text (nth$ 4 ?row)) (next-word (nth$ 5 ?row)) (before (nth$ 6 ?row))
                             (after (nth$ 7 ?row)) (origin (nth$ 8 ?row)) (cost (nth$ 9 ?row))
                             (plain-text (nth$ 10 ?row)) (sounds (subseq$ ?row 11 (length$ ?row))))))
      (case sound then
        (assert (form-sound (symbol (nth$ 1 ?row)) (phoneme (nth$ 2 ?row)) (class (nth$ 3 ?row))
                            (stress (nth$ 4 ?row))))))
    (bind ?at (+ ?at 2 (length$ ?row)))))

;; As `advance`, but nothing can be measured yet.
(deffunction pronounce-words (?most-firings)
  (receive-forms)
  (run ?most-firings)
  (if (>= ?*firing* ?most-firings) then FALSE else ""))
