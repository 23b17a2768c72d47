;;; Pitch and intensity, and the shape of a fricative's noise.

(defrule voice-of-each-phone
  "Intensity is the mean power of the phoneme. Pitch follows the path through the periods that jumps least."
  (phone (id ?id) (class ?class&~pause) (start ?s) (end ?e))
  =>
  (expect ?id intensity_db)
  (if (member$ ?class (create$ vowel nasal moraic-nasal liquid semivowel)) then (expect ?id f0_hz))
  (report ?id all (voice ?s ?e)))

(defrule voice-none-in-voiceless
  "A voiceless sound has no pitch of its own. What is found there has run on from a neighbour."
  (phone (id ?id) (class unvoiced-stop|unvoiced-fricative|geminate|devoiced))
  ?pitch <- (measure (about ?id) (name f0_hz|f0_start_hz|f0_end_hz))
  =>
  (retract ?pitch))

(defrule voice-leaps
  "The pitch changes by more than half an octave within the phoneme, as it does where the voice turns to creak."
  (stage checking)
  (measure (about ?id) (name f0_start_hz) (value ?first))
  (measure (about ?id) (name f0_end_hz) (value ?last&:(> (max (/ ?first ?last) (/ ?last ?first)) 1.5)))
  =>
  (doubt ?id f0_hz))

(defrule voice-try-other-periods
  "A sound also repeats at every multiple of its period, and nearly does at a strong harmonic's. So a pitch is checked."
  (phone (id ?id) (class ~unvoiced-stop&~unvoiced-fricative&~geminate&~devoiced) (start ?s) (end ?e))
  =>
  (locate ?id shorter-period (rival-period shorter ?s ?e))
  (locate ?id longer-period (rival-period longer ?s ?e)))

(defrule voice-higher-than-found
  "The sound repeats as well at a fraction of this period, so the pitch may be higher, or above the pitch range."
  (landmark (about ?id) (name shorter-period) (value ?gain&:(> ?gain -0.02)))
  =>
  (doubt ?id f0))

(defrule voice-lower-than-found
  "The sound repeats better at a longer period, so the pitch may be lower, or below the pitch range."
  (landmark (about ?id) (name longer-period) (value ?gain&:(> ?gain 0.1)))
  =>
  (doubt ?id f0))

(defrule voice-noise-moments
  "A fricative's place shows in the moments of its spectrum, above 500 Hz and in the middle half of its time."
  (phone (id ?id) (class unvoiced-fricative|voiced-fricative|glottal) (start ?s) (end ?e))
  =>
  (expect ?id centre_of_gravity_hz spread_hz skewness kurtosis)
  (report ?id all (noise-shape ?s ?e)))

(defrule voice-affricate-moments
  "An affricate's noise is measured from its burst on."
  (phone (id ?id) (class unvoiced-stop) (traits $? affricate $?) (end ?e))
  (burst ?id ?burst&:(< ?burst (- ?e 15)))
  =>
  (report ?id all (noise-shape ?burst ?e)))
