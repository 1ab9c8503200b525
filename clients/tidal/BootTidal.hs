-- Boots Tidal 1.10 with Thrum as a target. Point your editor's boot file setting here.

:set -fno-warn-orphans -Wno-type-defaults -XMultiParamTypeClasses -XOverloadedStrings
:set prompt ""
:set prompt-cont ""

import Sound.Tidal.Boot
import qualified Control.Concurrent as Concurrent
import qualified Control.Monad as Monad
import qualified Data.Map as Map
import qualified GHC.Foreign as Foreign
import qualified System.IO as IO

default (Rational, Integer, Double, Pattern String)

-- Make this False to play Thrum alone.
withSuperDirt = True

:{
thrumTarget :: Target
thrumTarget =
  Target
    { oName = "Thrum",
      oAddress = "127.0.0.1",
      oPort = 57200,
      -- The same as SuperDirt's below, so that the two play together.
      oLatency = 0.05,
      oSchedule = Pre BundleStamp,
      oWindow = Nothing,
      oHandshake = False,
      oBusPort = Nothing
    }

-- Only events that have been through `thrum` come here.
thrumShape :: OSC
thrumShape = OSC "/play" (Named ["s", "via"])

-- A shape cannot leave events out, so Thrum's go to /dirt/thrum, where SuperDirt does not listen.
besideThrumShape :: OSC
besideThrumShape = OSC "/dirt/{via=play}" (Named ["s"])

-- Tidal cannot send a list, so `strum` numbers a message's arguments, and there is a shape for each count of them.
strumShapes :: [OSC]
strumShapes = [OSC "/strum" (ArgList [(key, Nothing) | key <- strumKeys count]) | count <- [0 .. mostStrumArguments]]

strumKeys :: Int -> [String]
strumKeys count = ("strum" ++ show count) : map show [1 .. count]

mostStrumArguments :: Int
mostStrumArguments = 128

targets :: [(Target, [OSC])]
targets =
  (thrumTarget, thrumShape : strumShapes)
    : [(superdirtTarget {oLatency = 0.05}, [besideThrumShape]) | withSuperDirt]
:}

tidalInst <- mkTidalWith targets defaultConfig

instance Tidally where tidal = tidalInst

:{
-- Like `s`, but names an object in Thrum.
thrum :: Pattern String -> ControlPattern
thrum name = s name # pS "via" "thrum"

-- Where a note is played, from 0 to 1.
x, y :: Pattern Double -> ControlPattern
x = pF "x"
y = pF "y"

-- Sets a key for good, just before the note: `set_ "t60" 2` or `setWord "material" "glass"`.
set_ :: String -> Pattern Double -> ControlPattern
set_ key = pF ("set_" ++ key)

setWord :: String -> Pattern String -> ControlPattern
setWord key = pS ("set_" ++ key)

-- Makes each event a strum: `strum $ thrum "neck*2" # frets "<022000 x32010>" # direction "down up"`.
strum :: ControlPattern -> ControlPattern
strum = fmap spell
  where
    spell :: ValueMap -> ValueMap
    spell controls = case Map.lookup "s" controls of
      Just name | Map.member "via" controls -> Map.union (numbered name (keysOf controls)) (Map.delete "s" controls)
      _ -> controls
    numbered :: Value -> [Value] -> ValueMap
    numbered name rest
      | length rest > mostStrumArguments = error "strum: the chord has too many frets"
      | otherwise = Map.fromList (zip (strumKeys (length rest)) (name : rest))
    keysOf :: ValueMap -> [Value]
    keysOf controls = concat [VS key : atoms key given | key <- known, Just given <- [Map.lookup key controls]]
    known :: [String]
    known = ["amp", "seconds", "direction", "frets", "x", "y", "force", "duration"]
    atoms :: String -> Value -> [Value]
    atoms "frets" (VS shape) = [if fret == "x" then VF (-1) else oscAtom fret | fret <- fretsIn shape]
    atoms _ given = [given]
    fretsIn :: String -> [String]
    fretsIn shape
      | ':' `elem` shape = words [if letter == ':' then ' ' else letter | letter <- shape]
      | otherwise = map (: []) shape

-- A chord has a character for each string, with x to mute it. Past the ninth fret, part them with colons: "x:10:12:12".
frets, direction :: Pattern String -> ControlPattern
frets = pS "frets"
direction = pS "direction"

oscAtom :: String -> Value
oscAtom word = case reads word of
  [(number, "")] -> VF number
  _ -> VS word

-- Sends any message at once: `tell "/create low string pitch C2"`.
tell :: String -> IO ()
tell line = case words line of
  [] -> return ()
  address : rest ->
    -- Tidal builds the message, since the OSC library is not among the packages that every installation exposes.
    let shape = OSC address (ArgList [("", Just (oscAtom word)) | word <- rest])
        blank = ProcessedEvent True (Event (Context []) Nothing (Arc 0 0) mempty) 0 0 0 0 0 0 0
     in sequence_ [sendO False thrumLink message | (_, _, message) <- toOSC Nothing blank shape]

thrumLink :: Cx
thrumLink = head (sCxs tidalInst)

-- Prints Thrum's failures. Without the OSC library, a reply's words can only be had from how it is shown.
reportFailures :: IO ()
reportFailures = Monad.forever (recvMessagesTimeout 60 (cxUDP thrumLink) >>= mapM_ (report . quoted . show))
  where
    quoted text = case reads (dropWhile (/= '"') text) of
      [(word, rest)] -> word : quoted rest
      _ -> []
    report :: [String] -> IO ()
    -- The text is UTF-8 already, and one write keeps the prompt out of it.
    report ["/fail", address, text] = do
      Foreign.withCStringLen IO.char8 ("thrum: " ++ address ++ ": " ++ text ++ "\n") (uncurry (IO.hPutBuf IO.stdout))
      IO.hFlush IO.stdout
    report _ = return ()

panic :: IO ()
panic = Sound.Tidal.Boot.panic >> tell "/panic"
:}

_ <- Concurrent.forkIO reportFailures

:set prompt "tidal> "
