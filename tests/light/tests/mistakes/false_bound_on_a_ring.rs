bellspec_macros::bell! {
    pub SPEC {
        inequality: 2*A1*(B1 + B2)*C1 + CX1*A2*(B1 - B2) + (B1 - B2)*C2*D1
            + 2*D1*(E1 + E2)*F1 + C1*D2*(E1 - E2) + (E1 - E2)*F2*G1
            + 2*G1*(H1 + H2)*I1 + F1*G2*(H1 - H2) + (H1 - H2)*I2*J1
            + 2*J1*(K1 + K2)*L1 + I1*J2*(K1 - K2) + (K1 - K2)*L2*M1
            + 2*M1*(N1 + N2)*O1 + L1*M2*(N1 - N2) + (N1 - N2)*O2*P1
            + 2*P1*(Q1 + Q2)*R1 + O1*P2*(Q1 - Q2) + (Q1 - Q2)*R2*S1
            + 2*S1*(T1 + T2)*U1 + R1*S2*(T1 - T2) + (T1 - T2)*U2*V1
            + 2*V1*(W1 + W2)*X1 + U1*V2*(W1 - W2) + (W1 - W2)*X2*Y1
            + 2*Y1*(Z1 + Z2)*AA1 + X1*Y2*(Z1 - Z2) + (Z1 - Z2)*AA2*AB1
            + 2*AB1*(AC1 + AC2)*AD1 + AA1*AB2*(AC1 - AC2) + (AC1 - AC2)*AD2*AE1
            + 2*AE1*(AF1 + AF2)*AG1 + AD1*AE2*(AF1 - AF2) + (AF1 - AF2)*AG2*AH1
            + 2*AH1*(AI1 + AI2)*AJ1 + AG1*AH2*(AI1 - AI2) + (AI1 - AI2)*AJ2*AK1
            + 2*AK1*(AL1 + AL2)*AM1 + AJ1*AK2*(AL1 - AL2) + (AL1 - AL2)*AM2*AN1
            + 2*AN1*(AO1 + AO2)*AP1 + AM1*AN2*(AO1 - AO2) + (AO1 - AO2)*AP2*AQ1
            + 2*AQ1*(AR1 + AR2)*AS1 + AP1*AQ2*(AR1 - AR2) + (AR1 - AR2)*AS2*AT1
            + 2*AT1*(AU1 + AU2)*AV1 + AS1*AT2*(AU1 - AU2) + (AU1 - AU2)*AV2*AW1
            + 2*AW1*(AX1 + AX2)*AY1 + AV1*AW2*(AX1 - AX2) + (AX1 - AX2)*AY2*AZ1
            + 2*AZ1*(BA1 + BA2)*BB1 + AY1*AZ2*(BA1 - BA2) + (BA1 - BA2)*BB2*BC1
            + 2*BC1*(BD1 + BD2)*BE1 + BB1*BC2*(BD1 - BD2) + (BD1 - BD2)*BE2*BF1
            + 2*BF1*(BG1 + BG2)*BH1 + BE1*BF2*(BG1 - BG2) + (BG1 - BG2)*BH2*BI1
            + 2*BI1*(BJ1 + BJ2)*BK1 + BH1*BI2*(BJ1 - BJ2) + (BJ1 - BJ2)*BK2*BL1
            + 2*BL1*(BM1 + BM2)*BN1 + BK1*BL2*(BM1 - BM2) + (BM1 - BM2)*BN2*BO1
            + 2*BO1*(BP1 + BP2)*BQ1 + BN1*BO2*(BP1 - BP2) + (BP1 - BP2)*BQ2*BR1
            + 2*BR1*(BS1 + BS2)*BT1 + BQ1*BR2*(BS1 - BS2) + (BS1 - BS2)*BT2*BU1
            + 2*BU1*(BV1 + BV2)*BW1 + BT1*BU2*(BV1 - BV2) + (BV1 - BV2)*BW2*BX1
            + 2*BX1*(BY1 + BY2)*BZ1 + BW1*BX2*(BY1 - BY2) + (BY1 - BY2)*BZ2*CA1
            + 2*CA1*(CB1 + CB2)*CC1 + BZ1*CA2*(CB1 - CB2) + (CB1 - CB2)*CC2*CD1
            + 2*CD1*(CE1 + CE2)*CF1 + CC1*CD2*(CE1 - CE2) + (CE1 - CE2)*CF2*CG1
            + 2*CG1*(CH1 + CH2)*CI1 + CF1*CG2*(CH1 - CH2) + (CH1 - CH2)*CI2*CJ1
            + 2*CJ1*(CK1 + CK2)*CL1 + CI1*CJ2*(CK1 - CK2) + (CK1 - CK2)*CL2*CM1
            + 2*CM1*(CN1 + CN2)*CO1 + CL1*CM2*(CN1 - CN2) + (CN1 - CN2)*CO2*CP1
            + 2*CP1*(CQ1 + CQ2)*CR1 + CO1*CP2*(CQ1 - CQ2) + (CQ1 - CQ2)*CR2*CS1
            + 2*CS1*(CT1 + CT2)*CU1 + CR1*CS2*(CT1 - CT2) + (CT1 - CT2)*CU2*CV1
            + 2*CV1*(CW1 + CW2)*CX1 + CU1*CV2*(CW1 - CW2) + (CW1 - CW2)*CX2*A1
            <= 135;
        state: ring(102);
    }
}

fn main() {
    let _ = SPEC.local_bound();
}
