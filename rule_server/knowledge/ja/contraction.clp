;;; What is written in full and said short. Each rule offers a form at a cost, and the audio chooses.

(defrule contraction-teru
  "After て or で, the auxiliaries いる and いく lose their /i/: ている is てる, and ていく is てく."
  ?form <- (spoken-form (text "て"|"で") (sounds ?stop e) (next-word ?next) (rules))
  (spoken-form (word ?next) (text "い"|"いる"|"いれ"|"いよ"|"いく"|"いき"|"いっ"|"いか"|"いこ"|"いけ")
               (sounds i $?end) (rules))
  =>
  (offer-contraction ?form 2 10 ?stop e ?end))

(defrule contraction-cha
  "ては is ちゃ, and では is じゃ."
  ?form <- (spoken-form (text "て"|"で") (sounds ?stop e) (next-text "は") (rules))
  =>
  (offer-contraction ?form 2 10 (if (eq ?stop t) then ch else j) a))

(defrule contraction-ja
  "A conjunction that ends in では ends in じゃ, as in それじゃ."
  ?form <- (spoken-form (sounds $?start d e w a) (text "では"|"それでは") (rules))
  =>
  (offer-form ?form 10 ?start j a))

(defrule contraction-chau
  "てしまう is ちゃう, and でしまう is じゃう."
  ?form <- (spoken-form (text "て"|"で") (sounds ?stop e) (next-word ?next) (rules))
  (spoken-form (word ?next) (sounds sh i m a $?end) (text "しまう"|"しまい"|"しまっ"|"しまわ"|"しまえ"|"しまお") (rules))
  =>
  (offer-contraction ?form 2 10 (if (eq ?stop t) then ch else j) a ?end))

(defrule contraction-toku
  "The /e/ of て or で is lost before おく and あげる: ておく is とく, and てあげる is たげる."
  ?form <- (spoken-form (text "て"|"で") (sounds ?stop e) (next-word ?next) (rules))
  (spoken-form (word ?next) (text "おく"|"おき"|"おい"|"おか"|"おけ"|"おこ"|"あげる"|"あげ") (sounds $?sounds) (rules))
  =>
  (offer-contraction ?form 2 10 ?stop ?sounds))

(defrule contraction-nakya
  "なければ is なきゃ or なけりゃ."
  ?form <- (spoken-form (text "なけれ") (next-text "ば") (rules))
  =>
  (offer-contraction ?form 2 10 n a ky a)
  (offer-contraction ?form 2 10 n a k e ry a))

(defrule contraction-nda
  "の is ん before the copula: のだ is んだ, and のです is んです. So is the end of もの."
  ?form <- (spoken-form (text "の"|"もの") (next-text "だ"|"だっ"|"だろ"|"です"|"でし"|"でしょ"|"で"|"じゃ")
                        (sounds $?start n o) (before ~pau&~N))
  =>
  (offer-form ?form 10 ?start N))

(defrule contraction-nde
  "ので is んで."
  ?form <- (spoken-form (text "ので") (sounds n o d e) (before ~pau&~N))
  =>
  (offer-form ?form 10 N d e))

(defrule contraction-nnai
  "A mora with /r/ is ん before ない and the like: わからない is わかんない, and するの is すんの."
  ?form <- (spoken-form (sounds $?start ?vowel&a|i|u|e|o r a|i|u|e) (next-text "ない"|"なく"|"なかっ"|"なさい"|"の"))
  =>
  (offer-form ?form 12 ?start ?vowel N))

(defrule contraction-tte
  "という is っていう."
  ?form <- (spoken-form (text ?text&"と"|"という") (sounds t o $?end) (next-text ?after))
  (test (or (eq ?text "という") (eq ?after "いう")))
  =>
  (offer-form ?form 12 cl t e ?end))

(defrule contraction-yuu
  "いう is said as ゆう, also in という and そういう."
  ?form <- (spoken-form (text "いう"|"言う"|"という"|"っていう"|"そういう"|"こういう"|"どういう"|"ああいう")
                        (sounds $?start i u))
  =>
  (offer-form ?form 6 ?start y u u))

(defrule contraction-worn-word
  "A few common words have a form for talk: とこ, やっぱり, あんまり, すいません, ほんと."
  ?form <- (spoken-form (text ?text&"ところ"|"やはり"|"あまり"|"すみません"|"本当"|"本当に") (origin 0) (rules))
  =>
  (offer-form ?form 10 (switch ?text (case "ところ" then (create$ t o k o))
                                     (case "やはり" then (create$ y a cl p a r i))
                                     (case "あまり" then (create$ a N m a r i))
                                     (case "すみません" then (create$ s u i m a s e N))
                                     (case "本当" then (create$ h o N t o))
                                     (case "本当に" then (create$ h o N t o n i)))))
