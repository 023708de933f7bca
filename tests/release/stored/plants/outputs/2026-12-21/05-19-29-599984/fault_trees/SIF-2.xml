<?xml version='1.0' encoding='utf-8'?>
<opsa-mef>
  <define-fault-tree name="safety_function">
    <label>SIF-2; mission time 105120 h</label>
    <define-gate name="stage1_unit1_down">
      <label>LS-2: Fork</label>
      <or>
        <basic-event name="stage1_unit1_proof" />
        <basic-event name="stage1_unit1_never" />
      </or>
    </define-gate>
    <define-gate name="stage2_common_proof_unit1_found">
      <label>XV-1: common cause, hidden until a proof test, found by the last test of unit 1</label>
      <or>
        <basic-event name="stage2_common_proof1" />
        <basic-event name="stage2_common_proof2" />
        <basic-event name="stage2_common_proof3" />
      </or>
    </define-gate>
    <define-gate name="stage2_common_proof_unit1_repair">
      <label>XV-1: common cause, hidden until a proof test, under repair in unit 1</label>
      <and>
        <gate name="stage2_common_proof_unit1_found" />
        <basic-event name="stage2_common_proof_unit1_slow" />
      </and>
    </define-gate>
    <define-gate name="stage2_common_proof_unit2_found">
      <label>XV-1: common cause, hidden until a proof test, found by the last test of unit 2</label>
      <or>
        <basic-event name="stage2_common_proof2" />
        <basic-event name="stage2_common_proof4" />
      </or>
    </define-gate>
    <define-gate name="stage2_common_proof_unit2_repair">
      <label>XV-1: common cause, hidden until a proof test, under repair in unit 2</label>
      <and>
        <gate name="stage2_common_proof_unit2_found" />
        <basic-event name="stage2_common_proof_unit2_slow" />
      </and>
    </define-gate>
    <define-gate name="stage2_unit1_down">
      <label>XV-1: Ball</label>
      <or>
        <basic-event name="stage2_unit1_proof" />
        <basic-event name="stage2_common_proof4" />
        <basic-event name="stage2_common_proof5" />
        <gate name="stage2_common_proof_unit1_repair" />
      </or>
    </define-gate>
    <define-gate name="stage2_unit2_down">
      <label>XV-1: Ball</label>
      <or>
        <basic-event name="stage2_unit2_proof" />
        <basic-event name="stage2_common_proof3" />
        <basic-event name="stage2_common_proof5" />
        <gate name="stage2_common_proof_unit2_repair" />
      </or>
    </define-gate>
    <define-gate name="stage1_channels">
      <label>LS-2: 1oo1 is lost</label>
      <gate name="stage1_unit1_down" />
    </define-gate>
    <define-gate name="stage2_channels">
      <label>XV-1: 1oo2 is lost</label>
      <and>
        <gate name="stage2_unit1_down" />
        <gate name="stage2_unit2_down" />
      </and>
    </define-gate>
    <define-gate name="top">
      <label>The safety function is down</label>
      <or>
        <gate name="stage1_channels" />
        <gate name="stage2_channels" />
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="stage1_unit1_proof">
      <label>LS-2: Fork, hidden until a proof test</label>
      <periodic-test>
        <float value="2.66e-07" />
        <float value="0.125" />
        <float value="26280.0" />
        <float value="26280.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_unit1_never">
      <label>LS-2: Fork, found by no test</label>
      <exponential>
        <float value="1.4000000000000013e-08" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage2_unit1_proof">
      <label>XV-1: Ball, hidden until a proof test</label>
      <periodic-test>
        <float value="9.69e-07" />
        <float value="0.125" />
        <float value="26280.0" />
        <max>
          <float value="0.0" />
          <sub>
            <add>
              <float value="26280.0" />
              <mul>
                <max>
                  <float value="0.0" />
                  <add>
                    <floor>
                      <div>
                        <add>
                          <sub>
                            <parameter name="time1" />
                            <float value="26280.0" />
                          </sub>
                          <float value="1e-06" />
                        </add>
                        <float value="26280.0" />
                      </div>
                    </floor>
                    <float value="1.0" />
                  </add>
                </max>
                <float value="26280.0" />
              </mul>
            </add>
            <parameter name="time1" />
          </sub>
        </max>
        <max>
          <float value="0.0" />
          <sub>
            <system-mission-time />
            <parameter name="time1" />
          </sub>
        </max>
      </periodic-test>
    </define-basic-event>
    <define-parameter name="time1">
      <label>The last of the replacements every 35040 h</label>
      <add>
        <float value="0.0" />
        <mul>
          <floor>
            <div>
              <max>
                <float value="0.0" />
                <sub>
                  <system-mission-time />
                  <float value="0.0" />
                  <float value="1e-06" />
                </sub>
              </max>
              <float value="35040.0" />
            </div>
          </floor>
          <float value="35040.0" />
        </mul>
      </add>
    </define-parameter>
    <define-basic-event name="stage2_unit2_proof">
      <label>XV-1: Ball, hidden until a proof test</label>
      <periodic-test>
        <float value="9.69e-07" />
        <float value="0.125" />
        <float value="26280.0" />
        <max>
          <float value="0.0" />
          <sub>
            <add>
              <float value="13140.0" />
              <mul>
                <max>
                  <float value="0.0" />
                  <add>
                    <floor>
                      <div>
                        <add>
                          <sub>
                            <parameter name="time1" />
                            <float value="13140.0" />
                          </sub>
                          <float value="1e-06" />
                        </add>
                        <float value="26280.0" />
                      </div>
                    </floor>
                    <float value="1.0" />
                  </add>
                </max>
                <float value="26280.0" />
              </mul>
            </add>
            <parameter name="time1" />
          </sub>
        </max>
        <max>
          <float value="0.0" />
          <sub>
            <system-mission-time />
            <parameter name="time1" />
          </sub>
        </max>
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage2_common_proof1">
      <label>XV-1: common cause, hidden until a proof test, just found in units 1</label>
      <exponential>
        <float value="5.1e-08" />
        <max>
          <float value="0.0" />
          <sub>
            <min>
              <max>
                <parameter name="time2" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time3" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time4" />
                <parameter name="time1" />
              </max>
              <system-mission-time />
            </min>
            <max>
              <parameter name="time5" />
              <parameter name="time1" />
            </max>
          </sub>
        </max>
      </exponential>
    </define-basic-event>
    <define-parameter name="time2">
      <label>The last of the proof tests at 26280 h and every 26280 h</label>
      <ite>
        <gt>
          <system-mission-time />
          <float value="26280.000001" />
        </gt>
        <add>
          <float value="26280.0" />
          <mul>
            <floor>
              <div>
                <max>
                  <float value="0.0" />
                  <sub>
                    <system-mission-time />
                    <float value="26280.0" />
                    <float value="1e-06" />
                  </sub>
                </max>
                <float value="26280.0" />
              </div>
            </floor>
            <float value="26280.0" />
          </mul>
        </add>
        <float value="0.0" />
      </ite>
    </define-parameter>
    <define-parameter name="time3">
      <label>The last of the proof tests at 13140 h and every 26280 h</label>
      <ite>
        <gt>
          <system-mission-time />
          <float value="13140.000001" />
        </gt>
        <add>
          <float value="13140.0" />
          <mul>
            <floor>
              <div>
                <max>
                  <float value="0.0" />
                  <sub>
                    <system-mission-time />
                    <float value="13140.0" />
                    <float value="1e-06" />
                  </sub>
                </max>
                <float value="26280.0" />
              </div>
            </floor>
            <float value="26280.0" />
          </mul>
        </add>
        <float value="0.0" />
      </ite>
    </define-parameter>
    <define-parameter name="time4">
      <label>The last of the proof tests at 13140 h and every 26280 h, before an earlier test</label>
      <ite>
        <gt>
          <parameter name="time3" />
          <float value="13140.000001" />
        </gt>
        <add>
          <float value="13140.0" />
          <mul>
            <floor>
              <div>
                <max>
                  <float value="0.0" />
                  <sub>
                    <parameter name="time3" />
                    <float value="13140.0" />
                    <float value="1e-06" />
                  </sub>
                </max>
                <float value="26280.0" />
              </div>
            </floor>
            <float value="26280.0" />
          </mul>
        </add>
        <float value="0.0" />
      </ite>
    </define-parameter>
    <define-parameter name="time5">
      <label>The last of the proof tests at 26280 h and every 26280 h, before an earlier test</label>
      <ite>
        <gt>
          <parameter name="time2" />
          <float value="26280.000001" />
        </gt>
        <add>
          <float value="26280.0" />
          <mul>
            <floor>
              <div>
                <max>
                  <float value="0.0" />
                  <sub>
                    <parameter name="time2" />
                    <float value="26280.0" />
                    <float value="1e-06" />
                  </sub>
                </max>
                <float value="26280.0" />
              </div>
            </floor>
            <float value="26280.0" />
          </mul>
        </add>
        <float value="0.0" />
      </ite>
    </define-parameter>
    <define-basic-event name="stage2_common_proof2">
      <label>XV-1: common cause, hidden until a proof test, just found in units 1 2</label>
      <exponential>
        <float value="5.1e-08" />
        <max>
          <float value="0.0" />
          <sub>
            <min>
              <max>
                <parameter name="time2" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time3" />
                <parameter name="time1" />
              </max>
              <system-mission-time />
            </min>
            <max>
              <max>
                <parameter name="time5" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time4" />
                <parameter name="time1" />
              </max>
            </max>
          </sub>
        </max>
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage2_common_proof3">
      <label>XV-1: common cause, hidden until a proof test, still in units 2, just found in units 1</label>
      <exponential>
        <float value="5.1e-08" />
        <max>
          <float value="0.0" />
          <sub>
            <min>
              <max>
                <parameter name="time2" />
                <parameter name="time1" />
              </max>
              <system-mission-time />
            </min>
            <max>
              <max>
                <parameter name="time3" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time5" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time4" />
                <parameter name="time1" />
              </max>
            </max>
          </sub>
        </max>
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage2_common_proof4">
      <label>XV-1: common cause, hidden until a proof test, still in units 1, just found in units 2</label>
      <exponential>
        <float value="5.1e-08" />
        <max>
          <float value="0.0" />
          <sub>
            <min>
              <max>
                <parameter name="time3" />
                <parameter name="time1" />
              </max>
              <system-mission-time />
            </min>
            <max>
              <max>
                <parameter name="time2" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time5" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time4" />
                <parameter name="time1" />
              </max>
            </max>
          </sub>
        </max>
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage2_common_proof5">
      <label>XV-1: common cause, hidden until a proof test, still in units 1 2</label>
      <exponential>
        <float value="5.1e-08" />
        <max>
          <float value="0.0" />
          <sub>
            <system-mission-time />
            <max>
              <max>
                <parameter name="time2" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time3" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time5" />
                <parameter name="time1" />
              </max>
              <max>
                <parameter name="time4" />
                <parameter name="time1" />
              </max>
            </max>
          </sub>
        </max>
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage2_common_proof_unit1_slow">
      <label>A repair since the last test of unit 1 is not over</label>
      <exp>
        <div>
          <max>
            <float value="0.0" />
            <sub>
              <system-mission-time />
              <parameter name="time2" />
            </sub>
          </max>
          <float value="-8.0" />
        </div>
      </exp>
    </define-basic-event>
    <define-basic-event name="stage2_common_proof_unit2_slow">
      <label>A repair since the last test of unit 2 is not over</label>
      <exp>
        <div>
          <max>
            <float value="0.0" />
            <sub>
              <system-mission-time />
              <parameter name="time3" />
            </sub>
          </max>
          <float value="-8.0" />
        </div>
      </exp>
    </define-basic-event>
  </model-data>
</opsa-mef>
