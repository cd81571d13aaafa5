package script

// messaging is the state of scene.send and scene.on_message.
type messaging struct {
	listeners map[string]*handlers
	// sent counts the bytes of data that have been sent in this step.
	sent int
}

// send queues a message for the given clients, or for all if to is nil. The i-th argument is its name, and
// the next is its data.
func (c call) send(to []string, i int) int {
	s, event := c.s, Event{To: to, Name: c.arg(i, "the name").label()}
	if data := c.arg(i+1, "data"); data.given() {
		text, err := (&encoder{limit: maxMessage}).encode(data.v, data.what)
		if err != nil {
			c.fail("%v", err)
		}
		event.Data = string(text)
	}
	if len(s.state.Events) >= maxEvents || s.sent+len(event.Data) > maxStepData {
		c.fail("one step can send %d messages and %d MiB at most: spread them out", maxEvents, maxStepData>>20)
	}
	s.sent += len(event.Data)
	s.state.Events = append(s.state.Events, event)
	return 0
}

func onMessage(c call) int {
	name := c.arg(1, "the name").label()
	if c.s.listeners[name] == nil {
		c.s.listeners[name] = &handlers{}
	}
	return c.listen(c.s.listeners[name], 2, nil)
}

// deliver passes a client's message to the handlers for its name. It drops a message whose data is not
// JSON.
func (s *Scene) deliver(from *client, name, data string) {
	if to := s.listeners[name]; to != nil {
		if value, err := s.decode([]byte(data), false); err == nil {
			s.notify(to, from.value, value)
		}
	}
}
