; format_version = 1
;;; Every contour and measurement, taken on each vowel. `regions` is in actions.clp, with `propose`.

(defrule my-measure-band
  "Measures a vowel with band."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (band 0 4000) ?s ?e)))

(defrule my-measure-sharp-band
  "Measures a vowel with sharp-band."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (sharp-band 0 4000) ?s ?e)))

(defrule my-measure-smooth-band
  "Measures a vowel with smooth-band."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (smooth-band 0 4000) ?s ?e)))

(defrule my-measure-ratio
  "Measures a vowel with ratio."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (ratio 0 1000 2000 4000) ?s ?e)))

(defrule my-measure-above-noise
  "Measures a vowel with above-noise."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (above-noise 0 4000) ?s ?e)))

(defrule my-measure-dip
  "Measures a vowel with dip."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (dip 500 4000 80) ?s ?e)))

(defrule my-measure-spectral-change
  "Measures a vowel with spectral-change."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (spectral-change 0 3000 40) ?s ?e)))

(defrule my-measure-centre
  "Measures a vowel with centre."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (centre 1000 8000) ?s ?e)))

(defrule my-measure-periodicity
  "Measures a vowel with periodicity."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (periodicity) ?s ?e)))

(defrule my-measure-contour-power
  "Measures a vowel with contour-power."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (contour power 0 1000 15 2000 4000 40) ?s ?e)))

(defrule my-measure-contour-power-ratio
  "Measures a vowel with contour-power-ratio."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (contour power_ratio 0 1000 15 2000 4000 40) ?s ?e)))

(defrule my-measure-contour-power-above-noise
  "Measures a vowel with contour-power-above-noise."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (contour power_above_noise 0 1000 15 2000 4000 40) ?s ?e)))

(defrule my-measure-contour-dip
  "Measures a vowel with contour-dip."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (contour dip 0 1000 15 2000 4000 40) ?s ?e)))

(defrule my-measure-contour-spectral-change
  "Measures a vowel with contour-spectral-change."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (contour spectral_change 0 1000 15 2000 4000 40) ?s ?e)))

(defrule my-measure-contour-centre-of-gravity
  "Measures a vowel with contour-centre-of-gravity."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (contour centre_of_gravity 0 1000 15 2000 4000 40) ?s ?e)))

(defrule my-measure-contour-periodicity
  "Measures a vowel with contour-periodicity."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (contour periodicity 0 1000 15 2000 4000 40) ?s ?e)))

(defrule my-measure-mean
  "Measures a vowel with mean."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (mean (band 0 4000) ?s ?e)))

(defrule my-measure-lowest
  "Measures a vowel with lowest."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (lowest (band 0 4000) ?s ?e)))

(defrule my-measure-highest
  "Measures a vowel with highest."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (highest (band 0 4000) ?s ?e)))

(defrule my-measure-middle
  "Measures a vowel with middle."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (middle (band 0 4000) ?s ?e)))

(defrule my-measure-before
  "Measures a vowel with before."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (before (band 0 4000) ?e)))

(defrule my-measure-after
  "Measures a vowel with after."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (after (band 0 4000) ?s)))

(defrule my-measure-minus
  "Measures a vowel with minus."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (minus (mean (band 0 4000) ?s ?e) (before (band 0 4000) ?s))))

(defrule my-measure-rises-past
  "Measures a vowel with rises-past."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (rises-past (band 0 4000) -15 (- ?s 100) (+ ?e 100))))

(defrule my-measure-rises-past-level
  "Measures a vowel with rises-past-level."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (rises-past (band 0 4000) -10 (- ?s 100) (+ ?e 100) (highest (band 0 4000) ?s ?e))))

(defrule my-measure-falls-past
  "Measures a vowel with falls-past."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (falls-past (band 0 4000) -15 (- ?s 100) (+ ?e 100))))

(defrule my-measure-falls-past-level
  "Measures a vowel with falls-past-level."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (falls-past (band 0 4000) -10 (- ?s 100) (+ ?e 100) (highest (band 0 4000) ?s ?e))))

(defrule my-measure-backward-search
  "Measures a vowel with backward-search."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (rises-past (band 0 4000) -15 ?e (- ?s 100))))

(defrule my-measure-rise
  "Measures a vowel with rise."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (rise (band 0 4000) (- ?s 100) (+ ?e 100))))

(defrule my-measure-rise-near
  "Measures a vowel with rise-near."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (rise-near (band 0 4000) ?s 100)))

(defrule my-measure-fall
  "Measures a vowel with fall."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (fall (band 0 4000) (- ?s 100) (+ ?e 100))))

(defrule my-measure-fall-near
  "Measures a vowel with fall-near."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (fall-near (band 0 4000) ?s 100)))

(defrule my-measure-summit
  "Measures a vowel with summit."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (summit (band 0 4000) (- ?s 100) (+ ?e 100))))

(defrule my-measure-summit-near
  "Measures a vowel with summit-near."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (summit-near (band 0 4000) ?s 100)))

(defrule my-measure-fading-near
  "Measures a vowel with fading-near."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (fading-near 0 4000 ?s 100)))

(defrule my-measure-swelling-near
  "Measures a vowel with swelling-near."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (swelling-near 0 4000 ?s 100)))

(defrule my-measure-opening-near
  "Measures a vowel with opening-near."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (opening-near 0 4000 ?s 100)))

(defrule my-measure-peaks
  "Measures a vowel with peaks."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (peaks rise (band 0 4000) (- ?s 100) (+ ?e 100) 15 3 2)))

(defrule my-measure-formant
  "Measures a vowel with formant."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (formant 1 ?s ?e)))

(defrule my-measure-strongest-peak
  "Measures a vowel with strongest-peak."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (strongest-peak 200 4000 ?s ?e)))

(defrule my-measure-cutoff
  "Measures a vowel with cutoff."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (cutoff 0 8000 ?s ?e 12)))

(defrule my-measure-upper-cutoff
  "Measures a vowel with upper-cutoff."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (upper-cutoff 0 8000 ?s ?e 12)))

(defrule my-measure-spectral-distance
  "Measures a vowel with spectral-distance."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (spectral-distance 250 3500 ?s (halfway ?s ?e) (halfway ?s ?e) ?e)))

(defrule my-measure-duration
  "Measures a vowel with duration."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (duration ?s ?e)))

(defrule my-measure-relative-duration
  "Measures a vowel with relative-duration."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (relative-duration ?s ?e 80)))

(defrule my-measure-stated
  "Measures a vowel with stated."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (stated "my quantity" "ms" 42 ?s ?e)))

(defrule my-measure-share-of
  "Measures a vowel with share-of."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-neutral (share-of ?s ?e 0.5)))
