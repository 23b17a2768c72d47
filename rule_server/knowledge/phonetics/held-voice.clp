;;; Voice that is held, or soft, at the end of a phrase. The network often takes it for a part of the pause.
;;; No rule does the same before a word, since voice that leads into one is more often a filler.

(deffunction voice-beyond (?edge ?end)
  (create$ stated "unbroken voice beyond the network's edge" "ms" (- ?end ?edge) ?edge ?end (on-grid ?end)))

(defrule held-voice-sought
  "After a vowel or a sonorant, find where the regular pulses stop, and where the first formant fades by 18 dB."
  (aligning)
  (context (id ?c) (class vowel|nasal|moraic-nasal|liquid|semivowel) (side end) (neighbour pause) (edge ?t)
           (from ?from))
  =>
  (locate ?c pulses-stop (falls-past (periodicity) 0.5 (- ?t 10) (+ ?t 400)))
  (locate ?c formant-fades (falls-past (smooth-band 0 1000) -18 ?from (+ ?t 400) (highest (band 0 1000) ?from ?t))))

(defrule held-voice-carries-on
  "Voicing and formants that carry on from the word without a break are still its last sound."
  (context (id ?c) (side end) (edge ?t))
  (landmark (about ?c) (name pulses-stop) (time ?stop&:(> ?stop (+ ?t 50))))
  (landmark (about ?c) (name formant-fades) (time ?fade&:(> ?fade (+ ?t 50))))
  =>
  (place-far ?c held-voice (voice-beyond ?t (min ?stop ?fade))))
