;;; Formant checks between rival vowels (Komori 6.2). They run only where the network hesitates.

(defrule formant-vowels-compete
  "Two vowels of different quality overlap, so their formants must decide."
  (segment (id ?id) (class vowel) (phoneme ?phoneme) (start ?s) (end ?e))
  (exists (segment (id ?rival) (class vowel|moraic-nasal|semivowel)
                   (phoneme ?other&:(neq ?other ?phoneme (sym-cat ?phoneme ":"))&:(neq (sym-cat ?other ":") ?phoneme))
                   (start ?from&:(< ?from (- ?e 10))) (end ?to&:(> ?to (+ ?s 10))))
          ;; A neighbour that is weighed only for its explanation must not change a decision.
          (or (in-question (id ?rival)) (not (in-question (id ?id)))))
  (not (holds (candidate ?id) (name devoiced)))
  =>
  (assert (check-formants ?id)))

(defrule formant-close-vowel
  "A close vowel has a low first formant."
  (check-formants ?id)
  (segment (id ?id) (traits $? high $?) (start ?s) (end ?e))
  =>
  (weigh ?id close-vowel-f1 (formant 1 ?s ?e)))

(defrule formant-mid-vowel
  "A mid vowel has its first formant near 500 Hz."
  (check-formants ?id)
  (segment (id ?id) (traits $? mid $?) (start ?s) (end ?e))
  =>
  (weigh ?id mid-vowel-f1 (formant 1 ?s ?e)))

(defrule formant-open-vowel
  "An open vowel has a high first formant."
  (check-formants ?id)
  (segment (id ?id) (traits $? low $?) (start ?s) (end ?e))
  =>
  (weigh ?id open-vowel-f1 (formant 1 ?s ?e)))

(defrule formant-front-vowel
  "A front vowel has a high second formant."
  (check-formants ?id)
  (segment (id ?id) (traits $? front $?) (start ?s) (end ?e))
  =>
  (weigh ?id front-vowel-f2 (formant 2 ?s ?e)))

(defrule formant-central-vowel
  "An unrounded /u/ has its second formant in the middle of the range."
  (check-formants ?id)
  (segment (id ?id) (traits $? central $?) (start ?s) (end ?e))
  =>
  (weigh ?id central-vowel-f2 (formant 2 ?s ?e)))

(defrule formant-back-vowel
  "In a rounded back vowel the two lowest formants lie close together, and leave little above 1.3 kHz."
  (check-formants ?id)
  (segment (id ?id) (traits $? back $?) (start ?s) (end ?e))
  =>
  (weigh ?id back-vowel-balance (middle (ratio 1375 2500 500 1125) ?s ?e)))

(defrule formant-a-fills-middle
  "Both lower formants of /a/ lie between 700 and 1,600 Hz, so that band outweighs the one below."
  (check-formants ?id)
  (segment (id ?id) (traits $? low $?) (start ?s) (end ?e))
  =>
  (weigh ?id open-vowel-balance (middle (ratio 750 1625 0 500) ?s ?e)))

(defrule formant-e-keeps-upper-formants
  "The second and third formants of /e/ are stronger than those of the close and the back vowels."
  (check-formants ?id)
  (segment (id ?id) (traits $?some mid $?others&:(has-trait front ?some ?others)) (start ?s) (end ?e))
  =>
  (weigh ?id mid-front-brightness (middle (ratio 1625 3000 0 750) ?s ?e)))
