;;; A speech model sometimes skips a stretch. A laugh is heard as phonemes too, but only as a few.

;; Several syllables with varied consonants. Where the speech model suspects that nobody speaks, it takes a whole phrase.
(deffunction is-speech (?place)
  (bind ?is-suspect (>= (fact-slot-value ?place no-speech) 0.25))
  (and (>= (fact-slot-value ?place phonemes) (if ?is-suspect then 20 else 8))
       (>= (fact-slot-value ?place heard-consonants) (if ?is-suspect then 7 else 3))))

(defrule omission-is-decoded-again
  "Several syllables with varied consonants and no words are speech that was skipped. Alone, it is often written."
  ?place <- (wordless-speech (id ?id) (attempt 1))
  (test (is-speech ?place))
  =>
  (amend ?id decode-again phonemes heard-consonants no-speech))

(defrule omission-is-left-unwritten
  "Speech that still has no words after a second attempt, or gets none for lack of time, is left for a person to write."
  ?place <- (wordless-speech (id ?id) (attempt 2))
  (test (is-speech ?place))
  =>
  (amend ?id not-written phonemes heard-consonants no-speech))
