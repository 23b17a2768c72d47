;;; Palatalised consonants of any class: the tongue is raised as for /i/, and glides from there into the vowel.

(defrule palatalised-high-onset
  "The vowel after a palatalised consonant starts with a second formant as high as that of /i/."
  (segment (id ?id) (traits $? palatalised $?) (end ?e))
  =>
  (weigh ?id palatalised-onset (mean (ratio 2000 3500 900 1800) (- ?e 10) (+ ?e 10))))

(defrule palatalised-glide
  "The second formant then falls far, into a back or open vowel."
  (segment (id ?id) (traits $? palatalised $?) (end ?e) (right vowel))
  =>
  (weigh ?id palatalised-glide (minus (mean (centre 750 3200) (- ?e 10) (+ ?e 5))
                                      (mean (centre 750 3200) (+ ?e 50) (+ ?e 75)))))
