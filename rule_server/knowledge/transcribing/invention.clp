;;; A speech model writes words for laughs, coughs, music and silence, and sometimes cannot stop repeating itself.
;;; Talk is often heard poorly too, so a word that merely fits badly stays, and `align` doubts it.

(defrule invention-runs-in-a-loop
  "Nobody says the same words eight times running. The rest of that speech is then found to have no words."
  (draft-loop (id ?id) (copies ?copies&:(>= ?copies 8)))
  =>
  (amend ?id drop copies))

(defrule invention-echo-has-no-time
  "A phrase that is written twice and said once is squeezed in twice, so that many of its sounds have no time."
  (draft-loop (id ?id) (words ?words&:(>= ?words 3)) (hurried-share ?share&:(>= ?share 0.3)))
  =>
  (amend ?id drop copies hurried-share))

(defrule invention-words-have-no-sound
  "One short word can be swallowed, but three in a row that have no place in the sound were not said."
  (unfound-words (id ?id) (words ?words&:(>= ?words 3)))
  =>
  (amend ?id drop words))

(defrule invention-echo-has-no-sound
  "Words that are written twice and found once were said once."
  (unfound-words (id ?id) (is-echo TRUE) (words ?words&:(< ?words 3)))
  =>
  (amend ?id drop words))

(defrule invention-is-written-for-a-noise
  "Text that does not fit its sound as a whole, and in which hardly a consonant is heard, was written for a noise."
  (draft-utterance (id ?id) (fits FALSE) (heard-consonants ?heard&:(< ?heard 3)))
  =>
  (amend ?id drop agreement heard-consonants))

(defrule invention-unsure-text-is-poorly-heard
  "A few words always find some place in a laugh. If the speech model was guessing, the sound must bear most of them out."
  (draft-utterance (id ?id) (log-probability ?p&:(< ?p -0.8)) (heard-share ?share&:(< ?share 0.7))
                   (no-speech ?chance&:(>= ?chance 0.2)) (heard-consonants ?heard&:(< ?heard 4)))
  =>
  (amend ?id drop log-probability no-speech heard-share heard-consonants))

(defrule invention-wild-guess-has-no-consonants
  "A cough has a vowel, so it bears out 'oh' or 'and'. A wild guess stands only on consonants."
  (draft-utterance (id ?id) (log-probability ?p&:(< ?p -2.0)) (heard-consonants ?heard&:(< ?heard 2)))
  =>
  (amend ?id drop log-probability heard-consonants))

(defrule invention-doubted-speech-is-poorly-heard
  "A speech model may be sure of a stock phrase such as 'Thank you', and yet suspect that nobody speaks."
  (draft-utterance (id ?id) (no-speech ?chance&:(>= ?chance 0.3)) (heard-share ?share&:(< ?share 0.7))
                   (heard-consonants ?heard&:(< ?heard 2)))
  =>
  (amend ?id drop no-speech heard-share heard-consonants))

(defrule invention-stock-phrase-stands-on-a-noise
  "A speech model has a few phrases for any noise. One that stands apart, with next to nothing of it heard, was not said."
  (draft-phrase (id ?id) (heard-share ?share&:(<= ?share 0.2)) (heard-consonants 0)
                (text "thank you"|"thanks for watching"|"thank you for watching"|"i'm sorry"|"you"
                     |"ご 視聴 ありがとう ございました"))
  =>
  (amend ?id drop heard-share heard-consonants))

(defrule invention-spells-out-a-laugh
  "'Ha ha' fits a laugh well, but a laugh is not words. `align` labels its voice as spn."
  (draft-phrase (id ?id) (is-laughter TRUE))
  =>
  (amend ?id drop words))

(defrule invention-second-attempt-does-not-fit
  "A scrap of sound that is decoded alone invites invention, so its words stand only if most of their sounds are heard."
  (draft-utterance (id ?id) (attempt 2) (fits ?fits) (heard-share ?share))
  (test (or (not ?fits) (< ?share 0.5)))
  =>
  (amend ?id drop agreement heard-share))
