;;; A speech model writes what was meant, and leaves out fillers, repeats and cut-offs. The trial alignment may take
;;; one between any two words. It takes far too many, since a filler fits any vowel, and these rules choose among them.

(defrule hesitation-fillers-of-english
  "English speakers hesitate with 'uh' and 'um'. Any murmur passes for the hum, so it must earn its place."
  (draft-language (code en))
  =>
  (offer-filler "uh" 10)
  (offer-filler "um" 14))

(defrule hesitation-fillers-of-japanese
  "Japanese speakers hesitate with a long vowel, with a hum, or with あのー or えっと. The comma parts it from the next word."
  (draft-language (code ja))
  =>
  (offer-filler "えー、" 10)
  (offer-filler "あー、" 12)
  (offer-filler "うーん、" 14)
  (offer-filler "あのー、" 14)
  (offer-filler "えっと、" 14))

;; It is no longer than a breath allows, sounds like the filler all through,
;; is at least creaky, and is too loud to be someone in the background.
(deffunction is-hesitant-voice (?leftover)
  (and (<= (fact-slot-value ?leftover ms) 1500)
       (<= (fact-slot-value ?leftover mismatch) 1.3)
       (>= (fact-slot-value ?leftover voiced-share) 0.25)
       (>= (fact-slot-value ?leftover level) -12)
       ;; Where the speech model was guessing, leftover voice is more often a laugh.
       (not (any-factp ((?u draft-utterance)) (and (< ?u:log-probability -0.8) (>= ?u:no-speech 0.2))))))

(defrule hesitation-opens-a-phrase
  "A neutral vowel of a syllable's length, after a pause and before a consonant or another pause, is in no word. With
   a hum it must be longer, or it is the murmur with which a voice sets in."
  ?f <- (leftover (id ?id) (kind filler) (before pause) (after pause|consonant) (hum-ms ?hum)
                  (ms ?ms&:(>= ?ms (if (> ?hum 0) then 240 else 150))))
  (test (is-hesitant-voice ?f))
  =>
  (amend ?id add ms mismatch voiced-share))

(defrule hesitation-runs-into-a-vowel
  "A filler runs into 'I' or 'and' without a break. It must be longer than the slow start of such a word."
  ?f <- (leftover (id ?id) (kind filler) (before pause) (after vowel) (ms ?ms&:(>= ?ms 190)))
  (test (is-hesitant-voice ?f))
  =>
  (amend ?id add ms mismatch voiced-share))

(defrule hesitation-hangs-on-a-word
  "In 'and uh' or 'the uh' a long neutral vowel follows a word that has all of its own sounds."
  ?f <- (leftover (id ?id) (kind filler) (before vowel|consonant) (after ~squeezed) (ms ?ms&:(>= ?ms 280)))
  (test (is-hesitant-voice ?f))
  =>
  (amend ?id add ms mismatch voiced-share))

(defrule hesitation-swallows-a-sound
  "A filler may blur the edge of the word beside it. A drawn-out word does not end in a hum that it lacks."
  ?f <- (leftover (id ?id) (kind filler) (before ?before) (after ?after) (ms ?ms&:(>= ?ms 380))
                  (hum-ms ?hum&:(>= ?hum 50)))
  (test (or (eq ?before squeezed) (eq ?after squeezed)))
  (test (is-hesitant-voice ?f))
  =>
  (amend ?id add ms hum-ms mismatch))

(defrule hesitation-repeats-words
  "A word is repeated if every sound of both copies is heard. One held sound could pass for two short words."
  (leftover (id ?id) (kind repeat) (before ~squeezed) (after ?after&~squeezed) (phonemes ?phonemes) (ms ?ms&:(>= ?ms 100))
            (probability ?own&:(>= ?own 0.25)) (copy-probability ?copy&:(>= ?copy 0.1)) (mismatch ?m&:(<= ?m 1.0)))
  (test (or (> ?phonemes 1) (eq ?after pause)))
  =>
  (amend ?id add probability copy-probability))

(defrule hesitation-breaks-off-a-word
  "A word's first sounds, clearly heard, then a silence and the whole word, are a false start."
  (leftover (id ?id) (kind cut-off) (before ~squeezed) (after pause) (ms ?ms&:(>= ?ms 100))
            (probability ?own&:(>= ?own 0.5)) (copy-probability ?copy&:(>= ?copy 0.1)) (mismatch ?m&:(<= ?m 1.0))
            (level ?level&:(>= ?level -20)))
  =>
  (amend ?id add ms probability copy-probability))
