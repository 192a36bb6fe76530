//! Status codes.

errors! {
    STORE_FULL = 180, "the fact store is full";
    QUEUE_FULL = 181, "the event queue is full";
    ZERO_DIVISOR = 182, "division by zero";
    FLOAT_RANGE = 183, "a float is infinite or not a number";
    NOT_WHOLE = 184, "a whole number is needed here";
    TIMER_RANGE = 185, "a timer's interval or count is out of range";
    RANDOM_RANGE = 186, "the lower bound of _random is above the upper one";
    UNBOUND_FUNCTION = 187, "the program calls a function that the firmware does not provide";
    ARITY = 188, "the number of values is not the predicate's arity";
    MESSAGE_MALFORMED = 189, "the message is malformed";
    MESSAGE_UNEXPECTED = 190, "no statement receives a message of this type and length";
    TOO_LONG = 191, "the message does not fit the radio's frames";
    BLANK_KEY = 192, "the network key is blank";
    FORGED = 193, "the packet does not have the network key's tag";
    REPLAYED = 194, "the frame has been received before";
    STRANGER = 195, "the frame's sender has yet to prove that its frames are new";
}
