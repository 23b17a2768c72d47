;;; A speech model sometimes skips a stretch. A laugh is heard as phonemes too, but has few kinds of consonant.

(defrule skipped-speech-is-decoded-again
  "Several syllables with varied consonants and no words are speech that was skipped. Alone, it is often written."
  (wordless-speech (id ?id) (attempt 1) (phonemes ?phonemes&:(>= ?phonemes 8)) (heard-consonants ?heard&:(>= ?heard 3)))
  =>
  (amend ?id decode-again phonemes heard-consonants))

(defrule skipped-speech-is-not-written
  "Speech that still has no words after a second attempt is left for a person to write."
  (wordless-speech (id ?id) (attempt 2) (phonemes ?phonemes&:(>= ?phonemes 8)) (heard-consonants ?heard&:(>= ?heard 3)))
  =>
  (amend ?id not-written phonemes heard-consonants))
